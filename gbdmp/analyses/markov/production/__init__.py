"""Production and cost of a whole chain, whose law is followed over dates, years and steps of the demand."""
