"""Month's end: findings, forms, signing, the verifier's pack and the verification."""
