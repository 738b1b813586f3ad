"""Many runs, stored one by one, and the reports made from them."""
