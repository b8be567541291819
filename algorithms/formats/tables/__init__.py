"""The one table reader: text and spreadsheets as people save them."""
