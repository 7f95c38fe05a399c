package io.transactors.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the API to one type, and the packages to one direction and a readable size. */
class ArchitectureTest {
    private static final Path SOURCES = Path.of("src/main/java/io/transactors/kafka");

    /** Each may use those before it. */
    private static final List<String> INTERNAL = List.of("format", "cluster", "outside", "state", "serving", "store");

    @Test
    void theOnePublicTypeNamesNoOtherLibrary() throws IOException {
        assertThat(names(SOURCES)).containsExactlyInAnyOrder("KafkaStore.java", "package-info.java", "internal");
        assertThat(KafkaStore.class.getMethods())
                .noneMatch(method -> method.toGenericString().matches(".*(internal|apache).*"));
    }

    @Test
    void internalPackagesAreSmallAndDependOneWay() throws IOException {
        assertThat(names(SOURCES.resolve("internal"))).hasSameElementsAs(INTERNAL);
        for (int i = 0; i < INTERNAL.size(); i++) {
            Path folder = SOURCES.resolve("internal").resolve(INTERNAL.get(i));
            assertThat(names(folder)).hasSizeBetween(1, 15);
            for (String later : INTERNAL.subList(i + 1, INTERNAL.size())) {
                assertThat(names(folder))
                        .allSatisfy(name ->
                                assertThat(folder.resolve(name)).content().doesNotContain("kafka.internal." + later));
            }
        }
    }

    private static List<String> names(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.map(file -> file.getFileName().toString()).toList();
        }
    }
}
