import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { workspace } from "../support/workspace.ts";

const bytes = (text) => new TextEncoder().encode(text);
const text = (body) => body && Buffer.from(body).toString();

/** What every pair of stores must do. `open` gives empty ones. */
export function storeContract(name, open) {
  describe(`${name} object store`, () => {
    it("returns what was put, whole or by range, and nothing for a missing key", async () => {
      const { objects } = await open();
      await objects.put("a/b", bytes("old"));
      await objects.put("a/b", [bytes("0123"), bytes("456789")]);
      expect(text(await objects.get("a/b"))).toBe("0123456789");
      expect(text(await objects.get("a/b", { start: 2, end: 5 }))).toBe("234");
      expect(await objects.get("a/c")).toBeUndefined();
    });

    it("moves files in and out", async () => {
      const { objects } = await open();
      await objects.putFile("t/x.parquet", workspace().file("x", "content"));
      expect(await objects.withFiles(["t/x.parquet"], async ([path]) => readFileSync(path, "utf8"))).toBe("content");
    });

    it("lists and deletes by prefix, leaving neighbours alone", async () => {
      const { objects } = await open();
      for (const key of ["p/b/2", "p/a", "pp/a"]) await objects.put(key, bytes(key));
      expect(await objects.list("p/")).toEqual([
        { key: "p/a", size: 3 },
        { key: "p/b/2", size: 5 },
      ]);
      await objects.delete("p/a");
      expect(await objects.list("p/")).toHaveLength(1);
      await objects.delete("p/");
      await objects.delete("never/there/");
      expect(await objects.list("p/")).toEqual([]);
      expect(await objects.list("pp/")).toHaveLength(1);
    });
  });

  describe(`${name} model store`, () => {
    it("lets exactly one of several writers create an item", async () => {
      const { models } = await open();
      const won = await Promise.all(["a", "b", "c"].map((body) => models.create("job", "runs/1", bytes(body))));
      expect(won.filter(Boolean)).toHaveLength(1);
      expect(text(await models.get("job", "runs/1"))).toBe("abc"[won.indexOf(true)]);
      expect(await models.get("other", "runs/1")).toBeUndefined();
    });

    it("holds an item of several megabytes", async () => {
      const { models } = await open();
      const body = Buffer.from(Uint32Array.from({ length: 800_000 }, (_, i) => i).buffer);
      await models.create("job", "models/1", body);
      expect(body.equals(await models.get("job", "models/1"))).toBe(true);
      expect(await models.list("job", "models/")).toEqual(["models/1"]);
    });

    it("lists names greatest first, and deletes them", async () => {
      const { models } = await open();
      for (const item of ["runs/1", "runs/3", "runs/2", "rounds/1/1"]) await models.create("a", item, bytes(item));
      await models.create("b", "runs/9", bytes("x"));
      expect(await models.list("a", "runs/")).toEqual(["runs/3", "runs/2", "runs/1"]);
      expect(await models.list("a", "runs/", 1)).toEqual(["runs/3"]);
      expect(await models.jobs()).toEqual(["a", "b"]);
      await models.delete("a", "runs/2");
      await models.delete("a", "rounds/1/");
      expect(await models.list("a", "runs/")).toEqual(["runs/3", "runs/1"]);
      expect(await models.list("a", "rounds/")).toEqual([]);
    });
  });
}
