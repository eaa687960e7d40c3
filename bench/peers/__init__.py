"""What a researcher would write instead. Each peer returns total losses, indexed [cell, seed]."""
