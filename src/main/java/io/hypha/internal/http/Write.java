package io.hypha.internal.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.hypha.internal.command.Condition;
import io.hypha.internal.command.Keyspace;
import io.hypha.internal.command.Lifetime;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A put or a delete in JSON, which the short forms and batches share. */
sealed interface Write {
  /** The fields that tell the caller how it went. A condition that does not hold is a failure. */
  CompletableFuture<ObjectNode> run(Exchange exchange, Keyspace bucket);

  record Put(byte[] key, byte[] value, Lifetime lifetime, Condition condition) implements Write {
    static final List<String> FIELDS =
        List.of("key", "key_base64", "value", "value_base64", "ttl", "version");

    static Put of(Fields fields) {
      return new Put(
          fields.bytes("key"), fields.bytes("value"), fields.lifetime(), fields.condition());
    }

    @Override
    public CompletableFuture<ObjectNode> run(Exchange exchange, Keyspace bucket) {
      return exchange
          .write(bucket.put(key, value, lifetime, condition))
          .thenApply(
              version ->
                  Json.object().put("version", version.orElseThrow(Problem::conditionFailed)));
    }
  }

  record Delete(byte[] key, Condition condition) implements Write {
    @Override
    public CompletableFuture<ObjectNode> run(Exchange exchange, Keyspace bucket) {
      return exchange
          .write(bucket.remove(key, condition))
          .thenApply(
              removal -> {
                if (removal == Keyspace.Removal.CONDITION_FAILED) {
                  throw Problem.conditionFailed();
                }
                return Json.object().put("deleted", removal == Keyspace.Removal.REMOVED);
              });
    }
  }
}
