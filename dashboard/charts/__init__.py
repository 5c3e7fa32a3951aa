"""Result in, figure out. No Streamlit."""
