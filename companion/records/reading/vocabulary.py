"""Words in headers and cells, in several languages. They are hints beside checks of the values."""

import re

# With the words for TRUE and FALSE that Excel saves in other languages.
YES = {
    *("1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"),
    *("ja", "oui", "sí", "si", "sì", "sim", "да"),
}
NO = {
    *("0", "false", "no", "n", "falsch", "faux", "falso", "onwaar"),
    *("nein", "nee", "nej", "non", "não", "nie", "нет"),
}
FAILED = {"failed", "failure", "fail"}
WORKING = {
    *("s", "suspended", "suspension", "c", "censored", "survived"),
    *("running", "working", "in service", "still running", "still working"),
}
PLANNED = {"pm", "planned", "preventive", "preventative", "scheduled", "overhaul", "retired"}
STARTS = {"start", "begin", "entry"}
ENDS = {"end", "stop"}

# These search a header that has lost its case and spacing.
CENSORING = re.compile("cens(?!us)|susp(?:$|ended|ensions?$)|zensiert")
NOT_FAILING = re.compile(
    f"{CENSORING.pattern}|surviv|running|working|inservice|alive|active|no[nt]?fail|unfailed|"
    "(?:fail(?:ure)?|fault|defect|ausfall|störungs)-?fre[ei]|without|unbroken|undamaged"
)
STILL_THERE = re.compile(
    "inoperation|operating|operational|inuse|^still|intact|healthy|^ok|planned|preventi|"
    "inbetrieb|läuft|intakt|aktiv|geplant|enservice|enmarche|fonctionn|enservicio|funciona|activo|"
    "inservizio|funzion|inbedrijf|idrift"
)
FAILING = re.compile(
    "fail|fault|broke|break|dead|death|died|defe[ck]t|event|crack|burst|leak|worn|damage|unplanned|"
    "unscheduled|corrective|ausf[aä]ll|ausgefallen|kaputt|störung|schaden|ereignis|panne|d[ée]faill|"
    "fall[oa]|aver[ií]a|falh|guast|storing|uitval|kapot|awari|porucha|haveri|отказ|故障"
)
NEUTRAL = re.compile("stat(?:us|e|ut)|outcome|result|flag|code|indicator|observed|delta|^[dexy]$")
OUTCOME = re.compile(f"{NOT_FAILING.pattern}|status|^state$|fail|event|outcome|broke|reason")
GAPS = re.compile("sincelast|sinceprev|between|^m?tbf|interarrival|seitletzt|depuis(?:la|le)derni")
DESCRIBING = re.compile(
    "site|plant|locat|area|region|line|make|model|manufact|supplier|vendor|brand|material|batch|"
    "standort|hersteller"
)
COUNTING = re.compile(
    "^(?:n|count|number|num|qty|quantity|freq|frequency|units|items|weight|anzahl|stückzahl|menge|"
    "nombre|quantité|cantidad|quantidade|quantità|aantal|antal|liczba)$"
    "|^(?:numberin|(?:number|no\\.?|#|count)of(?:units|items|parts))|^unitcount$"
)

_SPELLINGS = {
    "hour": "h hr hrs hour hours std stunden heures horas ore uur ч",
    "day": "d day days tag tage j jour jours días dias giorni dagen",
    "minute": "min mins minute minutes minuten",
    "second": "s sec seconds",
    "week": "wk wks week weeks wochen",
    "month": "mo month months monate mois meses",
    "year": "a y yr yrs year years jahr jahre an ans año años",
    "cycle": "cyc cycle cycles zyklen",
    "km": "km",
    "mile": "mi mile miles",
    "MGT": "mgt",
}
UNITS = {each: unit for unit, spellings in _SPELLINGS.items() for each in spellings.split()}
