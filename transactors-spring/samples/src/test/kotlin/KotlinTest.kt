import io.transactors.stm.KotlinStm.*
import io.transactors.stm.TLong
import java.io.IOException
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertNull
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.assertThrows

class KotlinTest {
    @Test
    fun aRefusedSaleLeavesNoParcel() {
        val shop = Shop()
        shop.sell("hat")
        assertThrows<IllegalArgumentException> { shop.sell("coat") }
        assertEquals(0, shop.left())
        assertEquals("hat", shop.nextParcel())
        assertNull(shop.nextParcel())
    }

    @Test
    fun aCheckedExceptionUndoesTheBlockAndArrivesUnchanged() {
        val count = TLong.of(0)
        atomic { count.set(1) }
        assertThrows<IOException> {
            atomic {
                count.add(1)
                if (count.get() > 1) throw IOException()
            }
        }
        assertEquals(1, eventually { count.get() })
    }
}
