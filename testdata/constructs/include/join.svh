assign y = a[0] ^ a[1];
