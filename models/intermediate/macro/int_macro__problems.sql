{{ unpack(ref('int_macro__results'), 'problems') }}
