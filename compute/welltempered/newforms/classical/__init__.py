"""Classical newforms from Manin symbols, which need no complex and no exact matrix."""
