package io.hypha.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.Arrays;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

@Command(name = "get", description = "Print a key's value. Fails if there is none.")
final class GetCommand implements Callable<Integer> {
  @Mixin private final RemoteKey key = new RemoteKey();

  @Override
  public Integer call() throws IOException, InterruptedException {
    HttpResponse<byte[]> reply = key.send("GET", "", new byte[0]);
    Terminal.printLine(key.wantsJson() ? asJson(reply) : reply.body());
    return ExitCode.OK;
  }

  private byte[] asJson(HttpResponse<byte[]> reply) {
    ObjectNode result = key.describe(reply);
    String text = new String(reply.body(), UTF_8);
    if (Arrays.equals(text.getBytes(UTF_8), reply.body())) {
      result.put("value", text);
    } else {
      result.put("value_base64", reply.body());
    }
    return result.toString().getBytes(UTF_8);
  }
}
