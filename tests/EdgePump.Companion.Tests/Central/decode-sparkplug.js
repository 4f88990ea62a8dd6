// Decodes a file of hex payloads, one a line, with Eclipse Tahu's sparkplug-payload:
// node decode-sparkplug.js PACKAGE FILE
const [packageFolder, file] = process.argv.slice(2);
const sparkplug = require(packageFolder).get("spBv1.0");
const longsAsNumbers = (_, value) => (typeof value?.toNumber === "function" ? value.toNumber() : value);

for (const line of require("fs").readFileSync(file, "utf8").split("\n")) {
  console.log(JSON.stringify(sparkplug.decodePayload(Buffer.from(line, "hex")), longsAsNumbers));
}
