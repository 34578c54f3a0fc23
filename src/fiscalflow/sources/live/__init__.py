"""Downloads from the agencies into an archive. The readers beside this package then parse them."""
