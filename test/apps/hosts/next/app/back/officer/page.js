export default function Officer() {
  return <h1>The officer</h1>
}
