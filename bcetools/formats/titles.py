"""What people call their columns, in English, Spanish, Portuguese, French and German, and the units."""

import re
import unicodedata
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from bcetools.formats.features import MAX_NAME, squeezed, unaccented

_SHARED = {
    "weight": "weight mass kg peso poids masse gewicht",
    "volume": "volume volumen m3 cbm",
    "pallets": "pallets pallet palets pales paletes palettes paletten",
    "skills": "skills skill requiredskills skillsrequired requires habilidades competencias competences "
    "fahigkeiten faehigkeiten qualifikation qualifikationen",
    "max_duration": "maxduration maxroutetime maxrouteduration maximumduration maximumroutetime maxtime "
    "maximumrouteduration maxshift shiftlength shiftduration maxworkingtime routeduration duracionmaxima "
    "tiempomaximo duracaomaxima tempomaximo dureemax dureemaximale maxdauer maximaledauer maxtourdauer",
    "max_distance": "maxdistance maxroutedistance maximumdistance maxroutelength maxlength range "
    "distanciamaxima distancemax distancemaximale maxdistanz maxstrecke maximalestrecke reichweite",
    "capacity": "capacity vehiclecapacity capacidad capacidade capacite kapazitat kapazitaet",
    "ready": "ready readytime earliest earliesttime earlieststart earliestarrival early open opens opentime "
    "opening openingtime starttime twstart twearly twopen twbegin twfrom windowstart timewindowstart "
    "windowfrom timewindowfrom timefrom fromtime notbefore availablefrom openfrom deliveryfrom "
    "horainicio horainicial inicioventana ventanainicio apertura horaapertura abertura horaabertura "
    "iniciojanela janelainicio heuredebut ouverture heureouverture auplustot debutfenetre debutcreneau "
    "beginn startzeit fruhestens fruehestens fruhesterbeginn zeitfensterbeginn zeitfenstervon zeitvon "
    "zeitfensterstart offnet from desde de von ab",
    "due": "due duedate duetime latest latesttime lateststart latestarrival late close closes closetime "
    "closing closingtime endtime deadline twend twlate twclose twto windowend timewindowend windowto "
    "timewindowto timeto totime notafter availableuntil openuntil deliveryto deliveryuntil deliverby "
    "horafin horafinal horafim finventana ventanafin cierre horacierre horalimite fechamento horafechamento "
    "fimjanela janelafim prazo heurefin fermeture heurefermeture auplustard finfenetre fincreneau echeance "
    "endzeit spatestens spaetestens spatesterbeginn zeitfensterende zeitfensterbis zeitbis schliesst "
    "to until till hasta ate jusqua bis",
}
_BEGINS, _ENDS = "start inicio debut", "end fin fim ende"
_STOPS = {
    "id": "id no nr number index cust custno custnr custid custnumber customer customerno customerid "
    "customernumber node nodeid nodeno client clientid stop stopid orderid orderno locationid jobid code "
    "cliente idcliente codigo numero nodo parada idclient numeroclient arret kunde "
    "kundennummer kundennr nummer",
    "label": "name label customername stopname clientname locationname sitename nombre nome nom "
    "nombrecliente nomecliente nomclient kundenname bezeichnung",
    "x": "x xcoord xcoordinate coordx cx xpos posx coordenadax coordonneex xkoordinate xkoord",
    "y": "y ycoord ycoordinate coordy cy ypos posy coordenaday coordonneey ykoordinate ykoord",
    "lat": "lat latitude latitud breite breitengrad",
    "lon": "lon lng long longitude longitud lange laenge langengrad laengengrad",
    "demand": "demand demands quantity qty load delivery units parcels packages boxes demanda cantidad "
    "carga quantidade demande quantite charge colis bedarf nachfrage menge",
    "ready": _BEGINS,
    "due": _ENDS,
    "window": "window timewindow timewindows tw timeslot slot deliverywindow openinghours ventana "
    "ventanahoraria ventanatiempo horario janela janelatempo creneau fenetre plagehoraire zeitfenster",
    "service": "service servicetime serviceduration servtime duration stoptime dwelltime unloadingtime "
    "servicio tiemposervicio duracion servico temposervico atendimento tempoatendimento duracao "
    "tempsservice dureeservice duree servicezeit servicedauer standzeit bedienzeit dauer",
    "penalty": "penalty prize droppenalty skippenalty penalizacion penalidade penalite strafkosten",
    "type": "type kind nodetype stoptype locationtype role tipo typ art",
    "depot": "depot isdepot esdeposito deposito estdepot istdepot",
    "vehicles": "vehicles vehiclenumber numvehicles numberofvehicles fleetsize vehiculos veiculos vehicules "
    "fahrzeuge",
}
_FLEET = {
    "name": "name id type vehicle vehicletype vehicleid vehiclename label nombre tipo vehiculo nome veiculo "
    "nom vehicule typ fahrzeug fahrzeugtyp bezeichnung",
    "count": "count number available numavailable quantity qty vehicles numvehicles numberofvehicles "
    "cantidad numero quantidade quantite anzahl",
    "capacity": "payload maxload load carga charge nutzlast",
    "weight": "maxweight weightcapacity capacityweight",
    "volume": "maxvolume volumecapacity capacityvolume",
    "pallets": "maxpallets palletcapacity capacitypallets",
    "fixed_cost": "fixedcost fixcost fixed costperday costperroute costofijo costefijo custofixo coutfixe "
    "fixkosten",
    "distance_cost": "distancecost unitdistancecost variablecost costperdistance costperkm costkm perkm "
    "costoporkm costeporkm costovariable costevariable custoporkm custovariavel coutparkm coutkm "
    "coutvariable kostenprokm variablekosten",
    "start": f"{_BEGINS} depot startdepot base home origin deposito origen origem depart standort",
    "end": f"{_ENDS} enddepot destination destino arrivee ziel",
    "open": "open openroute openroutes abierta aberta ouverte offen",
    "ready": "shiftstart shiftfrom inicioturno schichtbeginn",
    "due": "shiftend shiftto finturno fimturno schichtende",
    "serves": "serves allowedclients allowedcustomers",
}
_FILLERS = {"de", "del", "du", "da", "do", "la", "le", "d", "l", "of", "the", "in", "en", "em"}
_LABEL = (
    r".*(name|label|address|street|city|town|zip|zipcode|postcode|postalcode|country|phone|email|contact|"
    r"notes?|comments?|remarks?|description|direccion|ciudad|notas?|telefono|endereco|cidade|telefone|"
    r"observac\w+|adresse|ville|commentaires?|strasse|stadt|plz|telefon|bemerkung(en)?)|ort|unnamed\d*|"
)


def _vocabulary(*tables: dict[str, str]) -> dict[str, str]:
    return {title: field for table in tables for field, titles in table.items() for title in titles.split()}


def _units(**sizes: str) -> dict[str, Fraction]:
    return {
        name: Fraction(text.split()[0]) for key, text in sizes.items() for name in [key, *text.split()[1:]]
    }


STOP_TITLES = _vocabulary(_SHARED, _STOPS)
FLEET_TITLES = _vocabulary(_SHARED, _FLEET)
RULE_TITLES = {
    **{title: title for title in ("kind", "customers", "first", "second", "least", "most")},
    **{"type": "kind", "rule": "kind", "stops": "customers", "atleast": "least", "atmost": "most"},
    **dict.fromkeys(("atonce", "docks", "bays"), "at_once"),
}
IGNORE = "ignore"
FIELDS = sorted({*STOP_TITLES.values(), *FLEET_TITLES.values(), *RULE_TITLES.values(), IGNORE})

SECONDS = _units(
    ms="0.001",
    s="1 sec secs second seconds seg segundos secondes sek sekunden",
    min="60 m mins minute minutes minutos minuten",
    h="3600 hr hrs hour hours horas heures std stunden",
    days="86400 day dias jours tage",
)
METRES = _units(m="1 meters metres metros meter", km="1000 kilometers kilometres", mi="1609.344 mile miles")
LOAD_UNITS = {
    "weight": _units(g="0.001", kg="1 kgs kilos", t="1000 tonnes toneladas tonnen", lb="0.45359237 lbs"),
    "volume": _units(l="0.001 liters litres litros liter", m3="1 cbm"),
}
_UNITS = {*SECONDS, *METRES, *LOAD_UNITS["weight"], *LOAD_UNITS["volume"]}


class Title(NamedTuple):
    text: str
    field: str | None
    unit: str = ""


def title_of(
    text: str, known: Mapping[str, str] = STOP_TITLES, chosen: Mapping[str, str] | None = None
) -> Title:
    """`chosen` has the user's own word on some titles, by their `plain` form."""
    bracket = re.search(r"[(\[]([^()\[\]]*)[)\]]", text[:MAX_NAME])
    bare = re.sub(
        r"(?<=[a-z])(?=[A-Z])", " ", text[:MAX_NAME].replace(bracket[0], " ") if bracket else text[:MAX_NAME]
    )
    words = re.findall(r"[^\W_]+", unaccented(bare))
    unit, field = squeezed(bracket[1]) if bracket else "", _field(words, known)
    if words and words[-1] in _UNITS and not unit:
        unit, field = words[-1], field or _field(words[:-1], known)
    if chosen and (wish := chosen.get(plain(text))) and (wish == IGNORE or wish in known.values()):
        field = wish
    return Title(text, field, unit)


def _field(words: list[str], known: Mapping[str, str]) -> str | None:
    return known.get("".join(words)) or known.get("".join(word for word in words if word not in _FILLERS))


def field_named(text: str) -> str | None:
    return title_of(text).field


def plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def is_label(text: str) -> bool:
    """Whether a title plainly bears on no route."""
    return re.fullmatch(_LABEL, squeezed(text)) is not None


def load_kind(title: Title) -> str:
    """Weight, volume or pallets, by the title or its unit; or else just a load."""
    if title.field in ("weight", "volume", "pallets"):
        return title.field
    return next((kind for kind, units in LOAD_UNITS.items() if title.unit in units), "load")


def ratio(unit: str, other: str, units: Mapping[str, Fraction]) -> Fraction:
    """What turns the first unit into the other. 1 unless both are known."""
    return units[unit] / units[other] if unit in units and other in units else Fraction(1)
