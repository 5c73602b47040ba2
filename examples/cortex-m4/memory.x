/* QEMU's board has more. These sizes are those of a usual chip, such as the STM32F412. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 1024K
  RAM : ORIGIN = 0x20000000, LENGTH = 256K
}
