{{ unpack(ref('int_series__adjustments'), 'problems') }}
