"""Tables, as text or as workbooks."""
