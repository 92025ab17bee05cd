"""The works that the built-in models come from, by the keys in `Model.references`."""

SOURCES = {
    "allen1997": (
        "Allen, R. G. (1997). Self-calibrating method for estimating solar radiation from air temperature. "
        "Journal of Hydrologic Engineering, 2, 56-67."
    ),
    "almorox2004": (
        "Almorox, J., Hontoria, C. (2004). Global solar radiation estimation using sunshine duration in "
        "Spain. Energy Conversion and Management, 45(9-10), 1529-1535."
    ),
    "ampratwum1999": (
        "Ampratwum, D. B., Dorvlo, A. S. S. (1999). Estimation of solar radiation from the number of "
        "sunshine hours. Applied Energy, 63, 161-167."
    ),
    "angstrom1924": (
        "Ångström, A. (1924). Solar and terrestrial radiation. Quarterly Journal of the Royal Meteorological "
        "Society, 50(210), 121-126. doi:10.1002/qj.49705021008"
    ),
    "annandale2002": (
        "Annandale, J., Jovanovic, N., Benadé, N., Allen, R. (2002). Software for missing data error "
        "analysis of Penman-Monteith reference evapotranspiration. Irrigation Science, 21(2), 57-67. "
        "doi:10.1007/s002710100047"
    ),
    "bahel1987": (
        "Bahel, V., Bakhsh, H., Srinivasan, R. (1987). A correlation for estimation of global solar "
        "radiation. Energy, 12, 131-135."
    ),
    "black1956": (
        "Black, J. N. (1956). The distribution of solar radiation over the Earth's surface. Archiv für "
        "Meteorologie, Geophysik und Bioklimatologie, Serie B, 7, 165-189."
    ),
    "bristow1984": (
        "Bristow, K. L., Campbell, G. S. (1984). On the relationship between incoming solar radiation and "
        "daily maximum and minimum temperature. Agricultural and Forest Meteorology, 31(2), 159-166. "
        "doi:10.1016/0168-1923(84)90017-0"
    ),
    "chen2004": (
        "Chen, R., Ersi, K., Yang, J., Lu, S., Zhao, W. (2004). Validation of five global radiation models "
        "with measured daily data in China. Energy Conversion and Management, 45, 1759-1769."
    ),
    "dejong1993": (
        "De Jong, R., Stewart, D. W. (1993). Canadian Journal of Plant Science, 73, 509. The title was not "
        "found."
    ),
    "donatelli1998": "Donatelli, M., Campbell, G. S. (1998). The title was not found.",
    "erbs1982": (
        "Erbs, D. G., Klein, S. A., Duffie, J. A. (1982). Estimation of the diffuse radiation fraction for "
        "hourly, daily and monthly-average global radiation. Solar Energy, 28(4), 293-302. "
        "doi:10.1016/0038-092X(82)90302-4"
    ),
    "glover1958": (
        "Glover, J., McCulloch, J. S. G. (1958). The empirical relation between solar radiation and hours of "
        "sunshine. Quarterly Journal of the Royal Meteorological Society, 84, 172-175."
    ),
    "goodin1999": (
        "Goodin, D. G., Hutchinson, J. M. S., Vanderlip, R. L., Knapp, M. C. (1999). Estimating solar "
        "irradiance for crop modeling using daily air temperature data. Agronomy Journal, 91(5), 845-851."
    ),
    "hargreaves1982": (
        "Hargreaves, G. H., Samani, Z. A. (1982). Estimating potential evapotranspiration. Journal of the "
        "Irrigation and Drainage Division, 108(3), 225-230."
    ),
    "hunt1998": (
        "Hunt, L. A., Kuchar, L., Swanton, C. J. (1998). Estimation of solar radiation for use in crop "
        "modeling. Agricultural and Forest Meteorology, 91, 293-300."
    ),
    "kimball1928": (
        "Kimball, H. (1928). Amount of solar radiation that reaches the surface of the earth on the land and "
        "on the sea. Monthly Weather Review, 56."
    ),
    "liu1960": (
        "Liu, B. Y. H., Jordan, R. C. (1960). The interrelationship and characteristic distribution of "
        "direct, diffuse and total solar radiation. Solar Energy, 4(3), 1-19. "
        "doi:10.1016/0038-092X(60)90062-1"
    ),
    "meza2000": (
        "Meza, F., Varas, E. (2000). Estimation of mean monthly solar global radiation as a function of "
        "temperature. Agricultural and Forest Meteorology, 100, 231-241."
    ),
    "ogelman1984": (
        "Ögelman, H., Ecevit, A., Tasdemiroğlu, E. (1984). A new method for estimating solar radiation from "
        "bright sunshine data. Solar Energy, 33, 619-625."
    ),
    "page1961": (
        "Page, J. K. (1961). The estimation of monthly mean values of daily total short wave radiation on "
        "vertical and inclined surfaces from sunshine records for latitudes 40N-40S. In: Proceedings of the "
        "United Nations Conference on New Sources of Energy, 4. Rome."
    ),
    "prescott1940": (
        "Prescott, J. A. (1940). Evaporation from a water surface in relation to solar radiation. "
        "Transactions of the Royal Society of South Australia, 64, 114-118."
    ),
    "supit1998": (
        "Supit, I., van Kappel, R. R. (1998). A simple method to estimate global radiation. Solar Energy, "
        "63, 147-160."
    ),
    "thornton1999": (
        "Thornton, P. E., Running, S. W. (1999). An improved algorithm for estimating incident daily solar "
        "radiation from measurements of temperature, humidity, and precipitation. Agricultural and Forest "
        "Meteorology, 93, 211-228. doi:10.1016/S0168-1923(98)00126-9"
    ),
}
