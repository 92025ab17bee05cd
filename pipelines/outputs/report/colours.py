"""The figures' colours."""

#: Okabe and Ito's palette, which stays distinct in the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED, SKY, PINK = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"
#: For text, from dark to light, then for backgrounds.
INK, SLATE, BROWN, GREY, PALE, WHITE = "#1f2933", "#52606d", "#a63f00", "#7b8794", "#e9edf1", "#ffffff"
