import { connect } from "../../shared/sql/database.ts";

export async function withConnection(use) {
  using connection = await connect();
  return await use(connection);
}
