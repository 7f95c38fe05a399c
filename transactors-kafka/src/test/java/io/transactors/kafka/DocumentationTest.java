package io.transactors.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The other pages' snippets are checked with the examples, which do not have Kafka. */
class DocumentationTest {
    @Test
    void thePagesSnippetsCompile(@TempDir Path folder) throws IOException {
        String code = Pattern.compile("```java\n(.*?)```", Pattern.DOTALL)
                .matcher(Files.readString(Path.of("../docs/kafka.md")))
                .results()
                .map(snippet -> snippet.group(1))
                .collect(Collectors.joining());
        assertThat(code).contains("KafkaStore.open");
        Path source = Files.writeString(folder.resolve("Page.java"), """
                import static io.transactors.stm.Stm.*;
                import io.transactors.durable.*;
                import io.transactors.kafka.*;
                import java.util.*;
                class Page { void run() { %s } }
                """.formatted(code));
        ByteArrayOutputStream complaints = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler()
                .run(
                        null,
                        null,
                        complaints,
                        "-proc:none",
                        "-cp",
                        System.getProperty("java.class.path"),
                        source.toString());
        assertThat(status).as(complaints.toString(UTF_8)).isZero();
    }
}
