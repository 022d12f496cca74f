"""Files, as engine 1 read them."""

from spectraseal.formats.read import read_document as read_document
