"""How each rule fares when oil prices, fund returns and sanctions are not foreseen."""
