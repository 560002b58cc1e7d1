"""The checker of certificates. It imports nothing from the rest of bcetools.

docs/certificates.md has the format, and why each rule is sound. Read in this order: `records`, `problem`,
`checker`, `node`, `prices`, `pricing`, `paths`, `labels`, `sweep`, `listing`.
"""
