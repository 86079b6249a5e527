// A host's body parsers leave these alone. They would refuse a large body, round a long number or recode a file.
export const UNPARSED_JSON = 'application/vnd.fieldbook+json'
export const UNPARSED_FILE = 'application/vnd.fieldbook.file'
