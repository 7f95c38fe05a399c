package io.transactors.snippets;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The page on frameworks is checked here, where their jars are. Each of its snippets is a whole file. */
class FrameworksPageTest {
    @Test
    void theJavaSnippetsCompile(@TempDir Path folder) throws IOException {
        List<String> arguments = new ArrayList<>(
                List.of("-proc:none", "-Xlint:rawtypes,unchecked,deprecation", "-Werror", "-d", folder.toString()));
        List<String> snippets = snippetsIn("java");
        for (int i = 0; i < snippets.size(); i++) {
            arguments.add(Files.writeString(folder.resolve("Snippet" + i + ".java"), snippets.get(i))
                    .toString());
        }
        ByteArrayOutputStream complaints = new ByteArrayOutputStream();
        int status = ToolProvider.getSystemJavaCompiler().run(null, null, complaints, arguments.toArray(String[]::new));
        assertThat(snippets).isNotEmpty();
        assertThat(status).as(complaints.toString(Charset.defaultCharset())).isZero();
    }

    @Test
    void theKotlinSnippetIsTheSampleThatIsCompiled() throws IOException {
        assertThat(snippetsIn("kotlin")).containsExactly(Files.readString(Path.of("src/test/kotlin/Shop.kt")));
    }

    private static List<String> snippetsIn(String language) throws IOException {
        return Pattern.compile("^```" + language + "\n(.*?)^```", Pattern.MULTILINE | Pattern.DOTALL)
                .matcher(Files.readString(Path.of("../../docs/frameworks.md")))
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
