{{ unpack(ref('int_accounts__results'), 'problems') }}
