"""Distribution-free tolerance limits and their robustness: Hessling & Uhlmann (2015)."""
