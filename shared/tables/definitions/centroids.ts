import { defineTable } from "../table.ts";

export const centroids = defineTable({
  name: "centroids",
  about: "Each cluster's centre, feature by feature.",
  columns: {
    cluster: ["integer", "The cluster."],
    position: ["integer", "The feature's number, from 0."],
    feature: ["text", "Its name."],
    value: ["number", "The centre's value."],
  },
});
