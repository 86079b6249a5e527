const { PUBLIC_URL, MAIL } = process.env

export default { title: 'Notebook', auth: { publicUrl: PUBLIC_URL }, mail: JSON.parse(MAIL ?? '') }
