"""What the pages share: queries, wording, page furniture and charts."""
