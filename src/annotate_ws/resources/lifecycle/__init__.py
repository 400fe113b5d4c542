"""Operations on a whole account, workspace or tenant, which involve every other area."""
