"""Characters of an action, and the twisted centraliser algebras that they define."""
