"""Where the nitrogen that cattle eat goes (Plant 1999, section 2.2)."""

INTAKE_N_PER_AU = 45.0  # kg a year for an animal unit of 400 kg
RETAINED_SHARE = 0.1
DUNG_SHARE = (1 - RETAINED_SHARE) * 2 / 3
URINE_SHARE = (1 - RETAINED_SHARE) / 3
DUNG_CN = 15.0
