"""Whether a signal is on or off, from the name of its aspect.

JMRI sends only the name, and each of its signal systems has names of its own.
"""

import re
from typing import Final

# An aspect that begins with one of these words is a stop, as "Stop and Proceed" is.
_STOP_WORDS: Final = {"stop", "danger", "halt", "on", "red", "hp0", "hp00", "sh0", "stůj"}
_OTHER_STOPS: Final = {
    "blockstop",  # Norway
    "fermata",  # Italy
    "rosso",
    "posun zakázán",  # Czechia and Slovakia
    "semaphore",  # France
    "sygnał ms 1",  # Poland
    "sygnał s1",
    "sygnał s1a",
    "track out of service",  # the Netherlands
}
# No aspect has been set yet, or it is one that stands for darkness.
_NO_ASPECT: Final = {"", "null", "unknown", "inconsistent", "dark", "unlit", "not lit", "spento"}


def is_off(aspect: str, stop_aspects: frozenset[str] | None) -> bool | None:
    """Whether an aspect lets a train pass, or None if it does not say.

    `stop_aspects` are whole names in lower case, to use in place of the usual ones.
    """
    name = " ".join(aspect.lower().split())
    if stop_aspects is None:
        is_stop = name in _OTHER_STOPS or re.split("[ ,]", name)[0] in _STOP_WORDS
    else:
        is_stop = name in stop_aspects
    return None if name in _NO_ASPECT and not is_stop else not is_stop
