"""The report on Blackburn, Etzion and Paterson's paper. Only here is that paper known by name."""
