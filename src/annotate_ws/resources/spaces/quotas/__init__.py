"""Storage quotas, and the usage that counts against them."""
