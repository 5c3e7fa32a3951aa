"""The search's step for several products, packs, stock by age, uncertain demand and cycles."""
