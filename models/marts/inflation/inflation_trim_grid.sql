{{ unpack(ref('int_inflation__core'), 'trim_grid') }}
