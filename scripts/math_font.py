"""Cut STIX Two Math down to what formulas need: `python -m scripts.math_font FONT`.

It needs `fonttools[woff]`. FONT is the woff2 file of the npm package @fontsource/stix-two-math.
"""

import sys
from pathlib import Path

from fontTools import subset

TARGET = Path(__file__).parents[1] / "app/web/fonts/stix-two-math.woff2"
# A browser takes any other character from the system's fonts.
_CHARACTERS = {
    "Latin": "20-7E,A0-FF,127,131,237",
    "accents": "2C6-2DC,300-30C,332,338,20D6-20D7",
    "Greek": "391-3C9,3D1,3D5-3D6,3F1,3F5",
    "punctuation": "2009,2016,2020-2021,2026,2032-2034,203E",
    "letters such as ℏ and ℝ": "2102-2138",
    "arrows": "2190-2195,21A6,21D0-21D4,27F5-27FA",
    "operators": "2200-2230,223C,2243-2248,2260-226B,2272-2273,2282-2287,2295-2299,22A4-22A5",
    "products and dots": "22C0-22C6,22EE-22F1",
    "brackets": "2308-230B,23DE-23DF,27E8-27E9",
    "bold and italic": "1D400-1D467,1D6A4-1D6A5,1D6E2-1D71B",
    "script and double-struck capitals": "1D49C-1D4B5,1D538-1D550,1D7D9",
}

if __name__ == "__main__":
    subset.main(
        [
            sys.argv[1],
            f"--unicodes={','.join(_CHARACTERS.values())}",
            "--layout-features=ssty,dtls,flac",
            "--no-hinting",
            "--name-IDs=*",
            "--flavor=woff2",
            f"--output-file={TARGET}",
        ]
    )
