package io.hypha;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HyphaTest {
  @Test
  void builderRejectsAConflictAtOnceAndNamesIt() {
    Hypha.Builder builder = Hypha.builder().clusterPort(7355);

    assertThatIllegalStateException()
        .isThrownBy(() -> builder.set("cluster-port", "7356"))
        .withMessage("cluster-port was already set to 7355, and cannot also be 7356");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.set("replica", "2"))
        .withMessageContainingAll("the builder", "replicas");
  }

  @Test
  void hostBeyondLoopbackIsRefusedUnlessInsecure() {
    assertThatIllegalArgumentException()
        .isThrownBy(Hypha.builder().host("0.0.0.0").advertise("127.0.0.1")::start)
        .withMessageContaining("insecure(true)");
  }

  @Test
  void nodeTakesItsFileBelowTheBuilderAndAnswersEveryCallThatRacesItsClose(@TempDir Path directory)
      throws Exception {
    Path file =
        Files.writeString(
            directory.resolve("node.conf"), "hypha { id = from-file, resp-port = 0, ranges = 8 }");
    Queue<CompletableFuture<Long>> calls = new ConcurrentLinkedQueue<>();
    Thread caller;
    try (Hypha node = Hypha.builder().id("from-builder").configFile(file).start()) {
      assertThat(node.id()).isEqualTo("from-builder");
      assertThat(node.respAddress()).isPresent();
      AsyncBucket<String, String> bucket =
          node.bucket("default", Codecs.string(), Codecs.string()).async();
      caller =
          new Thread(
              () -> {
                CompletableFuture<Long> call;
                do {
                  call = bucket.increment("n", 1).toCompletableFuture();
                  calls.add(call);
                } while (!call.isCompletedExceptionally());
              });
      caller.start();
      await().atMost(Duration.ofMinutes(1)).until(() -> calls.size() > 100);
    }
    caller.join();

    assertThat(calls.peek()).isCompletedWithValue(1L);
    assertThat(calls.stream().filter(call -> !call.isDone()).count()).isZero();
  }

  @Test
  void nodeThatLostItsPlaceTellsEveryCallerWhy() {
    try (FakeCluster cluster = new FakeCluster("30s")) {
      Bucket<String, String> bucket = cluster.strings("default");
      cluster.expel("another node took over its id");

      assertThatIllegalStateException()
          .isThrownBy(() -> bucket.put("k", "v"))
          .withMessageContaining("took over its id");
      assertThatIllegalStateException()
          .isThrownBy(cluster.node::awaitReady)
          .withMessageContaining("took over its id");
      assertThat(bucket.async().get("k").toCompletableFuture())
          .failsWithin(Duration.ofMinutes(1))
          .withThrowableThat()
          .withCauseInstanceOf(IllegalStateException.class);
    }
  }

  @Test
  void publicSignaturesNameNoInternalScalaPekkoOrNettyType() {
    List<String> signatures =
        new ClassFileImporter()
                .withImportOption(place -> !place.contains("/internal/"))
                .withImportOption(place -> !place.contains("/test-classes/"))
                .importPackages("io.hypha")
                .stream()
                .map(JavaClass::reflect)
                .filter(type -> Modifier.isPublic(type.getModifiers()))
                .flatMap(HyphaTest::signaturesOf)
                .toList();

    assertThat(signatures)
        .anyMatch(signature -> signature.contains("Hypha.bucket("))
        .noneMatch(signature -> signature.matches(".*(internal|scala|pekko|netty)\\..*"));
  }

  private static Stream<String> signaturesOf(Class<?> type) {
    return Stream.of(
            Stream.of(type.getMethods()).map(Executable::toGenericString),
            Stream.of(type.getConstructors()).map(Executable::toGenericString),
            Stream.of(type.getFields()).map(Field::toGenericString),
            Stream.of(type.getGenericInterfaces()).map(Type::getTypeName),
            Stream.ofNullable(type.getGenericSuperclass()).map(Type::getTypeName))
        .flatMap(signatures -> signatures);
  }
}
