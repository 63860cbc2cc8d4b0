"""The factory preset nearest to each General MIDI program."""

_FAMILIES = (
    # pianos, harpsichord, clavinet
    "hammered-strings hammered-strings hammered-strings hammered-strings harp harp harpsichord harpsichord",
    # celesta, glockenspiel, music box, vibraphone, marimba, xylophone, tubular bells, dulcimer
    "harp harp harp harp pizzicato pizzicato hammered-strings hammered-strings",
    # organs, accordion, harmonica
    "ocarina reed-organ reed-organ reed-organ reed-organ reed-organ shawm reed-organ",
    # guitars
    "nylon-guitar steel-guitar nylon-guitar steel-guitar pizzicato steel-guitar steel-guitar harp",
    # basses
    "bass bass bass bass bass bass bass bass",
    # violin, viola, cello, double bass, tremolo strings, pizzicato, harp, timpani
    "reed-organ reed-organ reed-organ bass-clarinet reed-organ pizzicato harp bass",
    # string ensembles, choirs, orchestra hit
    "reed-organ reed-organ reed-organ reed-organ voice hum voice hammered-strings",
    # brass
    "shawm shawm bass-clarinet shawm clarinet shawm shawm shawm",
    # saxophones, oboe, cor anglais, bassoon, clarinet
    "shawm shawm shawm bass-clarinet shawm shawm bass-clarinet clarinet",
    # flutes and pipes
    "ocarina ocarina ocarina ocarina ocarina ocarina ocarina ocarina",
    # leads
    "clarinet shawm ocarina ocarina steel-guitar soprano shawm shawm",
    # pads
    "harp hum reed-organ voice reed-organ reed-organ soprano reed-organ",
    # effects
    "harp reed-organ harp nylon-guitar harp hum soprano reed-organ",
    # sitar, banjo, shamisen, koto, kalimba, bagpipe, fiddle, shanai
    "steel-guitar banjo banjo harp pizzicato shawm reed-organ shawm",
    # percussive
    "harp banjo harp pizzicato pizzicato pizzicato pizzicato whisper",
    # sound effects
    "pizzicato whisper whisper soprano harpsichord whisper whisper pizzicato",
)

PROGRAMS: tuple[str, ...] = tuple(name for family in _FAMILIES for name in family.split())
