import '@payloadcms/next/css'
import { handleServerFunctions, RootLayout } from '@payloadcms/next/layouts'
import type { ServerFunctionClientArgs } from 'payload'
import type { ReactNode } from 'react'
import { setup } from './setup.ts'

async function serverFunction(call: ServerFunctionClientArgs): Promise<unknown> {
  'use server'
  return handleServerFunctions({ ...call, ...setup })
}

export default function Layout({ children }: { children: ReactNode }): ReactNode {
  return (
    <RootLayout {...setup} serverFunction={serverFunction}>
      {children}
    </RootLayout>
  )
}
