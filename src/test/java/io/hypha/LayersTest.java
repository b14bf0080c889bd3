package io.hypha;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaType;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The rules that docs/architecture.md gives for what may use what. */
class LayersTest {
  private static final String API = "io.hypha";

  /** From the top. A package may use those of later layers, and not those beside it. */
  private static final List<List<String>> LAYERS =
      List.of(
          internal("cli"),
          List.of(API),
          internal("server"),
          internal("resp", "http"),
          internal("node"),
          internal("rebalance"),
          internal("command"),
          internal("replication", "control"),
          internal("cluster"),
          internal("link", "merge"),
          internal("ring", "store"));

  private static final JavaClasses SOURCE =
      new ClassFileImporter()
          .withImportOption(location -> !location.contains("/test-classes/"))
          .importPackages(API);

  @Test
  void everyPackageHasALayer() {
    classes()
        .should()
        .resideInAnyPackage(LAYERS.stream().flatMap(List::stream).toArray(String[]::new))
        .check(SOURCE);
  }

  @Test
  void importsPointDown() {
    for (int layer = 1; layer < LAYERS.size(); layer++) {
      for (String own : LAYERS.get(layer)) {
        String[] forbidden =
            LAYERS.subList(0, layer + 1).stream()
                .flatMap(List::stream)
                .filter(other -> !other.equals(own))
                .toArray(String[]::new);
        noClasses()
            .that()
            .resideInAPackage(own)
            .should()
            .dependOnClassesThat()
            .resideInAnyPackage(forbidden)
            .check(SOURCE);
      }
    }
  }

  @Test
  void protocolAndDataStructuresKnowNothingOfPekko() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "..internal.replication",
            "..internal.command",
            "..internal.merge",
            "..internal.ring",
            "..internal.store")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("org.apache.pekko..", "scala..", "..replication.actors")
        .check(SOURCE);
  }

  @Test
  void onlyTheCommandLineEndsTheProcess() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..internal.cli")
        .should()
        .callMethod(System.class, "exit", int.class)
        .orShould()
        .callMethod(Runtime.class, "exit", int.class)
        .orShould()
        .callMethod(Runtime.class, "halt", int.class)
        .check(SOURCE);
  }

  /** On two cores the default executor of a future starts a thread for each task. */
  @Test
  void nothingRunsOnTheCommonPool() {
    noClasses().should().callMethod(ForkJoinPool.class, "commonPool").check(SOURCE);
    assertThat(SOURCE.stream().flatMap(type -> type.getMethodCallsFromSelf().stream()))
        .filteredOn(
            call ->
                call.getTargetOwner().getPackageName().equals("java.util.concurrent")
                    && call.getName().endsWith("Async"))
        .allMatch(call -> call.getTarget().getFullName().contains("Executor"));
  }

  @Test
  void publicSignaturesNameOnlyTheJdkJacksonAndTheApi() {
    assertThat(
            SOURCE.stream()
                .filter(type -> type.getPackageName().equals(API) && isPublic(type))
                .flatMap(LayersTest::signatureTypes)
                .flatMap(type -> type.getAllInvolvedRawTypes().stream())
                .map(JavaClass::getBaseComponentType))
        .isNotEmpty()
        .allMatch(resideInAnyPackage(API, "java..", "com.fasterxml.jackson.."));
  }

  private static Stream<JavaType> signatureTypes(JavaClass type) {
    return Stream.of(
            type.getSuperclass().stream(),
            type.getInterfaces().stream(),
            type.getFields().stream().filter(LayersTest::isPublic).map(field -> field.getType()),
            type.getCodeUnits().stream()
                .filter(LayersTest::isPublic)
                .flatMap(
                    unit ->
                        Stream.concat(
                            unit.getParameterTypes().stream(), Stream.of(unit.getReturnType()))))
        .flatMap(types -> types);
  }

  private static boolean isPublic(HasModifiers element) {
    return element.getModifiers().contains(JavaModifier.PUBLIC);
  }

  private static List<String> internal(String... names) {
    return Stream.of(names).map(name -> API + ".internal." + name + "..").toList();
  }
}
