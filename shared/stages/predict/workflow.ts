import { READING } from "../reading.ts";
import { each, once, type Workflow } from "../stage.ts";
import { announce } from "./announce.ts";
import { compare } from "./compare.ts";
import { planPrediction } from "./plan.ts";
import { predict } from "./predict.ts";

export const predicting: Workflow = {
  plan: planPrediction,
  steps: [
    ...READING,
    once("compare", "Compare with the model", compare),
    each("shards", "predict", "Assign to the clusters", predict),
    once("announce", "Publish the prediction", announce),
  ],
};
