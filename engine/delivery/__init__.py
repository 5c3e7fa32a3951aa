"""The delivery study: what to make and deliver each day, and on which routes (Park 2016, Jia 2014)."""
