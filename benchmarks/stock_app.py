"""The peer of the live consult: a bare Streamlit slider and chart, with no statistics at all."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

age, scores = st.slider("Age", 18, 88, 18), np.linspace(0, 27, 301)
st.plotly_chart(go.Figure(go.Scatter(x=scores, y=np.exp(-0.1 * (scores - age / 4) ** 2))), key="chart")
