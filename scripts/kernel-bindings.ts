// The TypeScript side of a kernel, written from the compiler's view of its exports.

import { posix } from "node:path";
import type {
  Class,
  DeclaredElement,
  FunctionPrototype,
  Global,
  Program,
  PropertyPrototype,
  Type,
  TypeNode,
} from "assemblyscript";

type Exports = ReadonlyMap<string, DeclaredElement>;

/** The source of a kernel's module. One that exports `allocate` has its own heap. */
export function bindingsOf(source: string, program: Program, base64: string): string {
  const exports = program.filesByName.get(source.replace(/\.ts$/, ""))?.exports ?? new Map();
  const pathTo = (path: string): string => `./${posix.relative(posix.dirname(source), path)}`;
  if (exports.has("allocate"))
    return `import { type Heap, HeapKernel, type Scratch } from "${pathTo("shared/analysis/kernel/heap.ts")}";
import * as parameters from "../parameters.ts";
export const kernel = new HeapKernel("${base64}", parameters);
${heapFunctions(exports)}
`;
  return `import { Kernel, type Pointer } from "${pathTo("shared/math/wasm.ts")}";
export interface Functions {
${[...exports].map(([name, element]) => `  ${declarationOf(name, element)};`).join("\n")}
}
const binary: string = "${base64}";
export default binary;
export const kernel = new Kernel<Functions>(binary);
`;
}

/** By their names in AssemblyScript. Any other is a number. */
const TYPES: Record<string, string> = {
  void: "void",
  Pointer: "Pointer",
  Doubles: "Pointer",
  Floats: "Pointer",
  Integers: "Pointer",
};

/** An exported function or global, as JavaScript sees it. A `bool` goes in as a boolean, and comes out as 0 or 1. */
function declarationOf(name: string, element: DeclaredElement): string {
  const typeOf = (node: TypeNode | null): string => TYPES[node?.range.toString() ?? ""] ?? "number";
  const { functionTypeNode: signature } = element as Partial<FunctionPrototype>;
  if (!signature) return `readonly ${name}: { value: ${typeOf((element as Global).typeNode)} }`;
  const parameters = signature.parameters.map(
    ({ name: { text }, type }) => `${text}: ${type.range.toString() === "bool" ? "boolean" : typeOf(type)}`,
  );
  return `${name}(${parameters.join(", ")}): ${typeOf(signature.returnType)}`;
}

/** How values of one type are written in TypeScript, and the expressions that take them into and out of the heap. */
interface Binding {
  readonly type: string;
  write(value: string): string;
  read(value: string): string;
}

const AS_IT_IS = { write: (value: string) => value, read: (value: string) => value };

/** An interface for each class that crosses the boundary, and functions that copy their arguments in and their results out. */
function heapFunctions(exports: Exports): string {
  const definitions = new Map<string, string>();
  /** Adds a definition when its name is first used. */
  const defined = (name: string, source: () => string): string => {
    if (!definitions.has(name)) definitions.set(name, source());
    return name;
  };

  function bindingOf(type: Type): Binding {
    const owner = type.getClass();
    if (!owner && type.size === 1)
      return { type: "boolean", write: (value) => `Number(${value})`, read: (value) => `${value} === 1` };
    if (!owner) return { type: "number", ...AS_IT_IS };
    const { type: name, write, read } = bindingOfClass(owner);
    if (!type.isNullableReference) return { type: name, write, read };
    return {
      type: `${name} | undefined`,
      write: (value) => `(${value} ? ${write(value)} : 0)`,
      read: (value) => `(${value} ? ${read(value)} : undefined)`,
    };
  }

  function bindingOfClass(owner: Class): Binding {
    const [element] = owner.typeArguments ?? [];
    if (owner.prototype.name === "StaticArray") {
      const type = element.isFloatValue ? "Float64Array" : "Int32Array";
      return { type, write: (value) => `heap.put(${value})`, read: (value) => `heap.copy(${value}, scratch)` };
    }
    if (owner.prototype.name === "Array") {
      const { type, write, read } = bindingOf(element);
      return {
        type: `readonly ${type}[]`,
        write: (value) => `heap.putList(${value}.map((one) => ${write("one")}))`,
        read: (value) => `heap.list(${value}, (one) => ${read("one")})`,
      };
    }
    const fields = [...(owner.members?.values() ?? [])].flatMap((member) => {
      const field = (member as PropertyPrototype).instance;
      if (!field?.isField) return [];
      const { name, type, memoryOffset } = field;
      const view = { 1: "bytes", 4: "integers", 8: "doubles" }[type.byteSize];
      return { name, place: `heap.${view}[(address + ${memoryOffset}) / ${type.byteSize}]`, ...bindingOf(type) };
    });
    const members = fields.map(({ name, type }) => `  readonly ${name}: ${type};\n`).join("");
    const type = defined(owner.name, () => `export interface ${owner.name} {\n${members}}`);
    // The fields go in first, since that may grow the memory.
    const writer = (): string => `function write${type}(heap: Heap, value: ${type}): number {
${fields.map(({ name, write }) => `  const ${name} = ${write(`value.${name}`)};`).join("\n")}
  const address = heap.allocate(${owner.nextMemoryOffset});
${fields.map(({ name, place }) => `  ${place} = ${name};`).join("\n")}
  return address;
}`;
    const reader = (): string => `function read${type}(heap: Heap, address: number, scratch: Scratch): ${type} {
  return { ${fields.map(({ name, place, read }) => `${name}: ${read(place)}`).join(", ")} };
}`;
    return {
      type,
      write: (value) => `${defined(`write${type}`, writer)}(heap, ${value})`,
      read: (value) => `${defined(`read${type}`, reader)}(heap, ${value} >>> 0, scratch)`,
    };
  }

  const functions = [...exports].flatMap(([name, element]) => {
    if (name === "allocate" || name === "clear") return [];
    const [instance] = (element as FunctionPrototype).instances?.values() ?? [];
    const inputs = instance.signature.parameterTypes.map((type, i) => ({
      name: instance.getParameterName(i),
      ...bindingOf(type),
    }));
    const output = bindingOf(instance.signature.returnType);
    const declared = inputs.map(({ name, type }) => `${name}: ${type}`);
    if (output.read("").includes("scratch")) declared.push("scratch: Scratch");
    return `export function ${name}(${declared.join(", ")}): ${output.type} {
  const heap = kernel.open();
  const result = heap.call("${name}", ${inputs.map(({ name, write }) => write(name)).join(", ")});
  return ${output.read("result")};
}`;
  });
  return [...definitions.values(), ...functions].join("\n");
}
