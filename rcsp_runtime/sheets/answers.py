"""What people across Europe write for yes, no and a ratio. Case-folded."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.casefold().split())


DASHES = _words("- –")
PLAIN_YES, PLAIN_NO = _words("x 1 yes true y ✓ ✔"), DASHES | _words("0 no false n") | {""}
TICKS = _words("✓ ✔ ✅ ☑ 🗸 🗹 √")
CROSSES = _words("✗ ✘ ❌ ✖ ✕")  # they mean no beside ticks, and may mean yes elsewhere
YES = (
    PLAIN_YES
    | TICKS
    | _words("× ☒ oui ja j sí si sì sim tak ano áno igen da kyllä evet да так ναι")
    | _words("vrai wahr verdadero vero verdadeiro waar prawda pravda sant sann sand tosi igaz")
    | _words("doğru истина")
)
NO = (
    PLAIN_NO
    | _words("— ☐ non nein nee neen nej nei não nao nie ne nem nu ei hayır нет ні όχι")
    | _words("faux falsch falso onwaar fałsz nepravda falskt falsk usann epätosi hamis")
    | _words("yanlış ложь")
)
BETWEEN_P_AND_Q = (
    *_words("in of per sur von aus auf de di su ogni cada em en op van uit av af på z ze na din"),
    *_words("od из з"),
    *("out of", "de cada", "em cada", "a cada", "su ogni", "ud af", "op de", "van de"),
)
SETTINGS_SHEET = "settings"


def names_settings(sheet_name: str) -> bool:
    """Whether a sheet of this name holds the settings."""
    return sheet_name.strip().casefold() == SETTINGS_SHEET
