"""The CENTURY-type model, after Parton et al. and the daily nitrogen gases of DayCent."""
