/** Every field but these. A hidden field cannot be read, filtered, charted or exported. */
function allBut(...fields: string[]): { fieldsTreatment: 'blacklist'; fields: string[] } {
  return { fieldsTreatment: 'blacklist', fields }
}

export const roleTypes = [
  { name: 'admin', docPermissions: true },
  {
    name: 'editor',
    docPermissions: {
      // A telephone number shows for one customer at a time, with a reason that admins can read.
      customer: { query: allBut('phone'), reveal: ['phone'], create: true, update: true },
      product: { query: allBut('cost', 'margin'), create: true, update: true },
      Order: {
        query: true,
        create: true,
        update: { patch: true, operations: ['pay', 'ship', 'deliver', 'cancel', 'refund'] },
        // These wait for an admin. Without `payments`, a refund could be typed in by hand.
        needsApproval: { operations: { refund: { amount: { $gt: 50 } } }, patch: ['payments'] },
      },
      Ticket: { query: true, create: true, update: true, delete: true, rows: { confidential: false } },
      Staff: { query: true },
      reviews: true,
      coupons: { query: true },
    },
  },
  {
    name: 'viewer',
    docPermissions: {
      customer: { query: allBut('phone', 'birthday', 'notes'), reveal: ['phone'] },
      product: { query: allBut('cost', 'margin') },
      Order: { query: true },
      reviews: { query: true, rows: { status: 'published' } },
      coupons: { query: true },
    },
  },
]
