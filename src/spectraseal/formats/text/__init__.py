"""What the text readers share: decoding, numbers, header fields and XML."""
