"""What a column's name says about it. To teach the reader a new name, add a word here.

Words are written as `fold` leaves them: in lower case and without accents.
"""

import re
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

from worthit_tools.logs.hints import Unit
from worthit_tools.logs.text import fold, tidy

FEATURE_PREFIX = "feature."


class Role(Enum):
    DURATION = auto()
    EXPECTED_DURATION = auto()
    APPROACH = auto()
    """How long the drive to the pickup took."""
    ONLINE = auto()
    """The time at work, of which the tasks took only a part."""
    REWARD = auto()
    PART_OF_PAY = auto()
    EXTRA_PAY = auto()
    PAY_RATE = auto()
    COST = auto()
    REFUND = auto()
    """A cost that is paid back."""
    COST_PER_DISTANCE = auto()
    QUOTE = auto()
    DISTANCE = auto()
    START = auto()
    END = auto()
    TIME = auto()
    CLAIMED = auto()
    """When the task became the agent's, which may be before it began."""
    QUEUED = auto()
    """When the task was made, which may be long before any agent had it."""
    BOOKED = auto()
    BOOKED_FOR = auto()
    """When a task was agreed, and when it is to start."""
    ORIGIN = auto()
    DESTINATION = auto()
    WAIT = auto()
    AGENT = auto()
    PLATFORM = auto()
    SHOP = auto()
    TASK_ID = auto()
    STEP = auto()
    TAKEN = auto()
    DECLINED = auto()
    CANCELLED = auto()
    COMPLETED = auto()
    STATUS = auto()
    CURRENCY = auto()


def _set(words: str) -> frozenset[str]:
    return frozenset(fold(words).split())


UNIT_WORDS = {
    word: unit
    for unit, words in {
        Unit.MILLISECONDS: "ms msec millis millisecond milliseconds",
        Unit.SECONDS: "s sec secs second seconds sek sekunde sekunden sekunder seg segundos "
        "seconde secondes seconden secondi сек с 秒",
        Unit.MINUTES: "m mn min mins minute minutes minuten minutos minuti minuter minuty minut "
        "мин 分 分钟",
        Unit.HOURS: "h hr hrs hour hours std stunde stunden heure heures hora horas ore uur godz "
        "timmar ч 小时",
        Unit.DAYS: "d day days tag tage jour jours dia dias giorni dagen "
        "night nights nacht nächte nuit nuits noche noches",
    }.items()
    for word in _set(words)
}
CURRENCY_WORDS = _set(
    "usd eur gbp cad aud nzd chf sek nok dkk pln czk huf ron bgn try uah rub inr jpy cny rmb krw "
    "brl mxn ars clp cop pen zar ngn kes ghs egp aed sar ils sgd hkd twd myr thb idr php vnd pkr "
    "euro euros dollar dollars pounds kr zł kč ft lei fr rs rp rm r tl ksh руб р грн 円 元 원"
)
# Words that add nothing to a name: "Trip Duration" is "Duration".
_FILLER = CURRENCY_WORDS | _set(
    "trip trips ride task job order delivery gig dash booking work actual total the of in your my "
    "local utc amount value hh mm ss km mi miles cents de du da do del della la di "
    "final inclusive exclusive beforecosts aftercosts course viaje viagem corrida corsa fahrt rit "
    "kursu przejazdu поездки"
)
_CLOCK = _set(
    "time date datetime timestamp ts at on when day epoch unix zeit uhrzeit datum zeitpunkt heure "
    "hora fecha data ora tijd tid dato godzina czas дата время 日期 时间 日付 日時"
)
_RATE = _set(
    "per perdistance hourly rate avg average mean pct percent ratio multiplier cumulative max min"
)
_LABEL = _set("id uuid type method code count status currency number no")
_GUESS = _set("estimated estimate est expected predicted planned quoted offered scheduled eta")
TIP_WORDS = _set(
    "tip tips gratuity bonus bonuses surge peak boost promo promotion promotions incentive "
    "incentives trinkgeld pourboire propina propinas gorjeta mancia fooi napiwek detention layover"
)
"""Money on top of the fare that is the agent's own, as a toll is not."""
TOLL_WORDS = _set("toll tolls maut péage péages peaje peajes pedágio pedágios pedaggio tol")
FUEL_WORDS = _set("fuel gas petrol diesel benzin sprit essence carburant gasolina combustível")
_OUTLAYS = TOLL_WORDS | FUEL_WORDS | _set("parking expense expenses ausgaben frais gastos despesas")
_EXTRAS = TIP_WORDS | TOLL_WORDS | _set("extra extras")
FEE_WORDS = _set("fee fees commission tax vat provision comision")
TASK_WORDS = _set("trip trips ride rides task job order delivery gig")
ACTIVE_WORDS = _set("active engaged busy booked")
LATITUDE_WORDS = _set("lat latitude")
LONGITUDE_WORDS = _set("lon lng long longitude")
_NOT_PAY = (
    _LABEL
    | _EXTRAS
    | _GUESS
    | _RATE
    | _CLOCK
    | _set("tax vat commission duration distance km mi miles trips")
)
_WAITING = _set("wait waited waiting idle wartezeit attente espera attesa wachttijd")
_APPROACH = _set("approach deadhead enroute anfahrt approche")
_NOT_WORK = (
    _WAITING
    | _GUESS
    | _LABEL
    | _APPROACH
    | _set("per perdistance avg average online break queue limit pickup to")
)
_SHIFT = _set("shift block session")
_LENGTH = _set("duration time dauer duree") | frozenset(UNIT_WORDS) - {"m"}
_PRICES = "fare pay fee charge price cost amount earnings tarif tarifa preis prix precio"
_CANCELLED = _set(
    "cancel canceled cancelled cancellation cancelation noshow voided aborted storniert "
    "storno annule annulee cancelado cancelada annullato geannuleerd anulowany"
)


@dataclass(frozen=True)
class Sign:
    """A name shows this sign if it has one of `words`, one of `needs` if any, and none of `never`.

    Its other words must all be in `beside`, or be filler, unless the sign is `strong`.
    """

    words: frozenset[str]
    beside: frozenset[str] = frozenset()
    never: frozenset[str] = frozenset()
    strong: bool = False
    needs: frozenset[str] = frozenset()

    def strangers(self, words: frozenset[str]) -> int | None:
        """How many of the name's words are unexplained, or None if it does not show the sign."""
        if not words & self.words or (words - self.words) & self.never:
            return None
        if self.needs and not words & self.needs:
            return None
        unexplained = len(words - self.words - self.needs - self.beside - _FILLER)
        return unexplained if self.strong or not unexplained else None


def _length(words: str, *, strong: bool = False, never: frozenset[str] = _NOT_WORK) -> Sign:
    return Sign(_set(words), _set("time unit raw") | frozenset(UNIT_WORDS), never, strong)


def _money(words: str, *, strong: bool = False, never: str = "base") -> Sign:
    whole = _set(
        "gross brutto brut bruto ttc ht grand full overall metered meter billable billed charged "
        "collected received paid"
    )
    return Sign(_set(words), whole, _NOT_PAY | _set(never), strong)


def _moment(words: str) -> Sign:
    return Sign(_set(words), _CLOCK | _set("tpep lpep up off ms s"), _GUESS)


def _qualified_moment(words: str) -> Sign:
    """Such as "Start Time (EST)" or "Store Pickup Time"."""
    return Sign(_set(words), never=_GUESS - {"est"}, strong=True, needs=_CLOCK)


def _places(side: str, alone: str) -> list[Sign]:
    """Such as "Pickup Zone": areas first, then points, then what seldom repeats."""
    never = _CLOCK - {"at", "on"} | _set("distance miles km fee fare odometer")
    kinds = [
        _set("zone area neighborhood neighbourhood district suburb zona barrio colonia quartier"),
        _set("location place station zip zipcode postcode postal borough city town region ort"),
        LATITUDE_WORDS | LONGITUDE_WORDS | _set("coordinates coords point gps"),
        _set("address street tract adresse direccion"),
    ]
    signs = [Sign(_set(side), never=never, strong=True, needs=kind) for kind in kinds]
    return [*signs, Sign(_set(alone), _set("name id up off"), _set("value amount total"))]


_EARNINGS = (
    "earnings earning earned earn pay payout income verdienst einnahmen lohn gain gains revenus "
    "ganancia ganancias ingresos ganho ganhos guadagno verdiensten zarobek zarobki заработок доход "
    "收入 報酬"
)

_OWN_PAY = _set(f"{_EARNINGS} reward net netto driver courier delivery")

# Each role's signs, the most telling first.
_SIGNS: dict[Role, list[Sign]] = {
    Role.DURATION: [
        _length(
            "duration dur elapsed runtime walltime dauer fahrtdauer fahrzeit fahrtzeit duree "
            "duracion duracao durata duur ritduur varighet varighed varaktighet kesto trwania "
            "длительность 时长 所要時間",
            strong=True,
        ),
        _length(
            "run running processing execution exec wall active engaged spent taken took worked "
            "working travel drive driving service"
        ),
        _length("ms sec secs seconds min mins minutes minuten minutos hrs hours stunden heures"),
        Sign(_set("nights nächte nuits noches"), _set("number no stay stayed booked")),
        _length("time length zeit temps tiempo tempo tijd tid czas"),
    ],
    Role.EXPECTED_DURATION: [
        Sign(_GUESS - {"scheduled"} | _set("offer geschätzte estimado"), needs=_LENGTH),
        Sign(_set("estimate eta")),
    ],
    Role.APPROACH: [
        Sign(_APPROACH, _LENGTH),
        Sign(
            _set("pickup begin rider passenger store restaurant merchant"),
            _LENGTH | _set("request accept drive driving travel"),
            needs=_set("to"),
        ),
        Sign(_set("pickup"), _set("time drive driving travel"), needs=_LENGTH - {"time"}),
    ],
    Role.ONLINE: [
        Sign(_set("online dash dashing shift session logged clocked"), _set("in on"), needs=_LENGTH)
    ],
    Role.REWARD: [
        _money("reward"),
        Sign(_set("net netto neto"), _set(f"{_EARNINGS} driver fare"), _NOT_PAY),
        Sign(_set(f"{_EARNINGS} fare"), _set("upfront"), _NOT_PAY, needs=_set("driver courier")),
        _money(_EARNINGS, strong=True, never="base customer rider passenger"),
        _money("fare fahrpreis tarif tarifa tariffa ritprijs", strong=True),
        _money(
            "price revenue payment paid preis umsatz betrag prix montant precio importe "
            "monto preco valor prezzo importo prijs bedrag pris belopp belop hinta cena kwota "
            "сумма стоимость цена 金额 金額"
        ),
        Sign(
            _set("profit made home"), _set("money take"), _NOT_PAY, needs=_set("profit made take")
        ),
        Sign(_set("fee"), needs=_set("delivery courier driver")),
        Sign(_set("linehaul haul"), _set("line rate")),
        Sign(_set("flat load agreed"), needs=_set("rate")),
        _money("amount total gross value summe gesamt totale totaal"),
        _money("fare pay fee cost charge", never=""),
        Sign(_set("base basic"), _set(_PRICES)),
    ],
    Role.PART_OF_PAY: [
        Sign(_set("base flagfall grundpreis grundgebühr banderazo"), _set(_PRICES)),
        Sign(
            _set(
                "base basic flag initial starting start minimum booking service distance mile "
                "mileage km time minute wait waiting"
            ),
            never=_LABEL | _set("total"),
            strong=True,
            needs=_set("fare pay fee charge tarif tarifa"),
        ),
        Sign(FEE_WORDS, never=_LABEL | _RATE | _set("delivery courier driver total"), strong=True),
    ],
    Role.PAY_RATE: [
        Sign(_set("adr")),
        Sign(_set("hourly nightly daily billable"), _set("avg average"), needs=_set("rate price")),
        Sign(_set(f"{_PRICES} rate"), _set("avg average") | _LENGTH, needs=_set("per")),
        Sign(_set("rate"), _LENGTH | _set("gross booked all freight carrier con confirmed")),
        Sign(_set("perdistance rpm"), _set(f"{_PRICES} rate")),
    ],
    Role.EXTRA_PAY: [Sign(_EXTRAS, never=_LABEL | _RATE, strong=True)],
    Role.COST: [
        Sign(_OUTLAYS, _set("cost costs fee fees charge charges paid spent other and road")),
        Sign(_set("cost costs kosten"), _set("other")),
    ],
    Role.REFUND: [
        Sign(_set("reimbursement reimbursements reimbursed erstattung reembolso"), _OUTLAYS),
        Sign(_set("refund refunds refunded"), needs=_OUTLAYS),
    ],
    Role.COST_PER_DISTANCE: [
        Sign(_set("perdistance"), FUEL_WORDS, needs=_set("cost costs") | FUEL_WORDS)
    ],
    Role.QUOTE: [
        Sign(_set("quote")),
        Sign(
            _set("quoted offer offered upfront guaranteed estimated est"),
            _set("pay fare price earnings payout"),
        ),
    ],
    Role.DISTANCE: [
        Sign(
            _set(
                "distance dist distanz strecke entfernung distancia distanza afstand dystans "
                "расстояние 距离"
            ),
            _set("m meters metres kilometers kilometres"),
            _set("per perdistance pickup fare pay rate unit"),
            strong=True,
        ),
        Sign(
            _set("miles mileage mi km kms kilometer kilometers kilometres"), _set("driven loaded")
        ),
    ],
    Role.START: [
        _moment(
            "start started starttime begin began begintrip from beginn startzeit von abfahrt debut "
            "depart inicio inizio partenza starttijd poczatek rozpoczecia начало 开始时间 開始"
        ),
        Sign(_set("checkin"), _CLOCK),
        _moment("pickup pick picked departure abholung recogida"),
        _moment("accept accepted acceptance dispatched assigned"),
        _moment("request requested offer offered created submit submitted booked"),
        _qualified_moment("start started begin pickup"),
        Sign(_set("start"), needs=_SHIFT),
    ],
    Role.END: [
        _moment(
            "end ended endtime finish finished stop stopped to until ende endzeit bis ankunft fin "
            "arrivee fim fine einde eind eindtijd slut slutt koniec zakonczenia конец 结束时间 終了"
        ),
        _moment("dropoff drop dropped delivered completed completion"),
        _moment("delivery arrival checkout"),
        _qualified_moment("end ended finish dropoff"),
        Sign(_set("end"), needs=_SHIFT),
    ],
    Role.TIME: [Sign(_CLOCK, _set("and ms s")), Sign(_CLOCK, never=_GUESS, strong=True)],
    Role.CLAIMED: [
        sign(words)
        for words in (
            "accept accepted acceptance dispatch dispatched assigned matched enroute angenommen "
            "aceptado",
            "request requested offer offered ping solicitud solicitado anfrage demande",
        )
        for sign in (_moment, _qualified_moment)
    ],
    Role.QUEUED: [_moment("created submit submitted booked ordered placed received")],
    Role.BOOKED: [_moment("booked booking reserved reservation gebucht buchungsdatum")],
    Role.BOOKED_FOR: [_moment("starts checkin arrival arrives scheduled anreise")],
    Role.ORIGIN: _places(
        "pickup pick pu start begin begintrip from origin source departure origen",
        "place origin pickup from start source pulocation von origen",
    ),
    Role.DESTINATION: _places(
        "dropoff drop do end to destination dest delivery arrival destino",
        "destination dest dropoff drop to end stop dolocation nach ziel destino",
    ),
    Role.WAIT: [Sign(_WAITING, _set("time before for offer temps tiempo") | frozenset(UNIT_WORDS))],
    Role.AGENT: [
        Sign(
            _set(
                "agent driver courier dasher taxi cab medallion worker machine fahrer chauffeur "
                "conductor motorista autista kierowca водитель"
            ),
            _set("id uuid name number no s"),
        ),
        Sign(_set("vehicle car node host hack"), _set("id uuid name number no license")),
    ],
    Role.PLATFORM: [
        Sign(
            _set("app apps platform plattform plateforme plataforma aplicativo"), _set("name used")
        )
    ],
    Role.SHOP: [
        Sign(
            _set("store shop restaurant merchant laden magasin tienda loja restaurante"),
            _set("name pickup or"),
        )
    ],
    Role.TASK_ID: [Sign(_set("id jobid"), _set("raw step"))],
    Role.STEP: [Sign(_set("step stepid jobstep"), _set("id name"))],
    Role.TAKEN: [
        Sign(
            _set("taken took take accepted accept decision action response angenommen aceptado"),
            _set("is was did i it offer y n yes no or declined"),
        )
    ],
    Role.DECLINED: [Sign(_set("declined decline rejected skipped"), _set("is was offer y n"))],
    Role.CANCELLED: [
        Sign(
            _CANCELLED,
            never=_set(f"{_PRICES} previous prior count rate policy free allowed not deadline"),
            strong=True,
        ),
        Sign(_set("show"), _set("is was rider customer passenger guest flag"), needs=_set("no")),
    ],
    Role.COMPLETED: [Sign(_set("completed complete finished delivered"), _set("is was y n flag"))],
    Role.STATUS: [
        Sign(
            _set("status state outcome result disposition statut estado stato статус"),
            never=_set("payment payout card invoice tip"),
            strong=True,
        )
    ],
    Role.CURRENCY: [Sign(_set("currency wahrung devise moneda valuta waluta"), _set("code fare"))],
}

_WORD_BREAK = re.compile(r"(?<=[a-z])(?=[A-Z])")
_PER_UNIT = re.compile(r"/\s*(?=(h|hr|hour|std|min|km|mi|mile|night|day)\b)")
_ITEM = "|".join(_EXTRAS | _OUTLAYS | FEE_WORDS | _set("cost costs taxes mwst tva iva"))
_ITEM += "|wait(?:ing)? time"
_ITEMS = rf"(?P<items>(?:(?:{_ITEM})\b(?:[ ,&+/]|and\b|und\b)*)+)"
_IN = r"incl?|including|inclusive of|inkl|with|w/|mit|plus|and"
_OUT = r"ex|excl?|excluding|exclusive of|without|w/o|no|not including|ohne|less|minus|after|net of"
# "Pay (less tolls)" is pay and no toll. Such a clause says only what the pay holds.
_CLAUSES = [
    re.compile(rf"(?<=.)(?:\b(?:(?P<out>{_OUT}|before|pre)|{_IN})(?:\W+|\b)|[+&/] ?){_ITEMS}"),
    re.compile(rf"(?<=[(,] |.[(,]){_ITEMS}(?:(?P<out>not incl|excl|deducted|removed)|incl)\w*"),
]
# Phrases that mean one thing, which their words apart do not.
_PHRASES = {
    re.compile(r"\bper +(distance|mile|mi|km|kilomet(er|re))\b"): " perdistance ",
    re.compile(r"\b(per|for the) (trip|ride|order|delivery|task|job|load|shift)\b"): "",
    re.compile(r"\b(no|number)\W+of (?=hours|hrs|min)|(?<=time )to (complete|finish)\b"): "",
    re.compile(r"(?<=hours )(.*)\bper day\b"): r"\1",
    re.compile(r"\b(check|en)\W*(in|out|route)\b"): r"\1\2",
}


@cache
def words_of(name: str) -> frozenset[str]:
    spaced = _PER_UNIT.sub(" per ", fold(_WORD_BREAK.sub(" ", tidy(name))))
    spaced = spaced.replace("_", " ")
    for clause in _CLAUSES:
        spaced = clause.sub(_what_is_held, spaced)
    for phrase, word in _PHRASES.items():
        spaced = phrase.sub(word, spaced)
    words = re.findall(r"[^\W\d_]+", spaced)
    return frozenset(part for word in words for part in _parts(word))


@cache
def fit(name: str, role: Role) -> tuple[int, ...] | None:
    """How well a name fits a role, where less is better, or None if it does not fit."""
    words = words_of(name)
    if name.startswith(FEATURE_PREFIX):
        return None
    for rank, sign in enumerate(_SIGNS[role]):
        if (strangers := sign.strangers(words)) is not None:
            return strangers > 0, rank, strangers, not words & {"total", "utc"}, "usd" in words
    return None


def roles_of(name: str) -> set[Role]:
    return {role for role in Role if fit(name, role) is not None}


def names_own_pay(name: str) -> bool:
    """Whether a name says that the money is the agent's, and not what a customer paid."""
    return bool(words_of(name) & _OWN_PAY)


def may_name_pay(name: str) -> bool:
    against = _RATE | _LABEL | _GUESS | TIP_WORDS | _set("date period week month hour hr")
    return bool(words_of(name) & _set(_EARNINGS) and not words_of(name) & against)


def may_name_work(name: str) -> bool:
    """Whether a name has a unit of time, and no word against its being the time of a task."""
    against = _NOT_WORK | _RATE - {"min"}
    against |= _set("m s d day hour start end from since until left late delay prep lunch pause")
    is_time = unit_of(name) and not words_of(name) & against and not name.startswith(FEATURE_PREFIX)
    return bool(is_time) and roles_of(name) <= {Role.DURATION, Role.TIME, Role.ONLINE}


def unit_of(name: str) -> Unit | None:
    """The unit that a name states. For a pattern such as "hh:mm", it is the first part's."""
    if pattern := re.search(r"\b(h|m)\1?:(mm|ss)", fold(name)):
        return UNIT_WORDS[pattern[1]]
    units = {UNIT_WORDS[word] for word in words_of(name) if word in UNIT_WORDS}
    return units.pop() if len(units) == 1 else None


@cache
def known_words() -> frozenset[str]:
    signs = [sign for signs in _SIGNS.values() for sign in signs]
    return _FILLER.union(*(sign.words | sign.beside | sign.never | sign.needs for sign in signs))


def _what_is_held(clause: re.Match[str]) -> str:
    items, said = set(re.findall(r"\w+", clause["items"])), []
    if items & TIP_WORDS:
        said.append("exclusive" if clause["out"] else "inclusive")
    if items & (_OUTLAYS | {"cost", "costs"}):
        holds_them = clause["out"] in (None, "before", "pre")
        said.append("beforecosts" if holds_them else "aftercosts")
    return f" {' '.join(said)} "


def _parts(word: str) -> list[str]:
    """ "tripduration" and "TOTALEARNINGS" are two words each."""
    known = known_words()
    if word not in known:
        for cut in range(3, len(word) - 2):
            if word[:cut] in known and word[cut:] in known:
                return [word[:cut], word[cut:]]
    return [word]
