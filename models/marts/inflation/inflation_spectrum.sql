{{ unpack(ref('int_inflation__residual'), 'spectra') }}
