"""One-time work for the integers and the stabilisers' primes: a free resolution, and the Hecke operators on it."""
